"""Making a picture small without blurring it: by its pixel grid, by its inks, or by its details."""
