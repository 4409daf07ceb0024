"""Where the shipped files are: inside the package when installed, beside it in a checkout."""

from pathlib import Path

import clockd

DATA = Path(__file__).parent / "data"
CLOCKD = Path(clockd.__file__).parent
_ROOT = DATA if (DATA / "boards").is_dir() else CLOCKD.parent.parent
BOARDS = _ROOT / "boards"
MAIN_PY = _ROOT / "firmware" / "main.py"
