"""What every family uses: checks, errors, control, configuration and results."""
