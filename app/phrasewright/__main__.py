from phrasewright.cli import main

main()
