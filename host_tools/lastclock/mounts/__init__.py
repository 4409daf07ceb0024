"""Sets and checks a mount that hangs on this computer, or on its network."""
