from acquisition.cli import main

main()
