"""What runs the rest: the start, the loop and its tasks, optional parts, memory and crashes."""
