"""Integer astronomy: no hardware, no floats. Instants count from 2000-01-01 00:00."""
