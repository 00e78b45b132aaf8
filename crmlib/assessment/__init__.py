"""From an edition and its data to sourced parameters, risks and verdicts."""
