"""Plans in, facts out: causes of lateness, earliest finishes and risk. Private."""
