from clockd.boot import run

run()
