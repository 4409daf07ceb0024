"""The calendar, text and tick helpers. They touch no hardware, and the host uses them too."""
