"""`lastclock serve`: looks after a clock from a computer, and shows it on a page."""
