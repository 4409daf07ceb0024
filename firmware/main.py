from clockd.runtime import archive

archive.mount()
try:
    from clockd.runtime.boot import run

    run()
finally:
    archive.umount()
