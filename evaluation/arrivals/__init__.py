"""New trials: predicted on arrival, ordered by need of attention, and scored once labelled."""
