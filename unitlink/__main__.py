from unitlink.cli import main

main()
