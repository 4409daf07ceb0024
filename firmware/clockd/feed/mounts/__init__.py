"""One file a protocol family, loaded only when chosen."""
