"""The settings. Only their values stay in RAM; the rules are borrowed for a change."""
