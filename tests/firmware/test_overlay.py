"""What is dropped really leaves the heap."""

from support.interpreters import unix


def test_a_dropped_constructor_is_collected(tmp_path):
    body = "        self.count = 1\n" * 1000  # four bytes of code each
    (tmp_path / "once.py").write_text(f"class Once:\n    def __init__(self):\n{body}")
    printed = unix(
        f"""
import gc
from clockd.runtime.memory import drop_constructors
sys.path.append({str(tmp_path)!r})
from once import Once
made = Once()
gc.collect()
before = gc.mem_alloc()
drop_constructors(made)
gc.collect()
print(before - gc.mem_alloc())
"""
    )
    assert int(printed) > 3500
