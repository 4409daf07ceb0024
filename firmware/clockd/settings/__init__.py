"""The settings. Only their values stay in RAM; the rules are loaded for a change."""
