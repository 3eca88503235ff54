"""The work itself. The command line, the API, the pages and the scheduler all call these."""
