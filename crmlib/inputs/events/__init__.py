"""From reports to events: their FIRs, the rulings on them, and which are one."""
