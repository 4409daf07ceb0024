from clockd.runtime.boot import run

run()
