"""Rules of thumb that propose changes, from the rates along one run. A trial decides."""
