"""What every layer stands on: settings, errors, jobs, threads and compiling. It takes nothing from the others."""
