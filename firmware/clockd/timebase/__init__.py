"""Every decision about time. It is told things and answers with orders; it does no I/O."""
