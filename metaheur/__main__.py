from metaheur.cli.app import main

main()
