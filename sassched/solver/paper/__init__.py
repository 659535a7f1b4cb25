"""The methods of Kim, Na, Park and Kim: their annealer (SA), SA_J and steepest descent (SD)."""
