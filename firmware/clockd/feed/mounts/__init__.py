"""One file a protocol family, loaded only when chosen. `sync.py` says what each provides."""
