from lastclock.cli import main

main()
