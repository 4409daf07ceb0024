"""Each source turns hardware into samples for the timebase."""
