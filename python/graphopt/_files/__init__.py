"""Files: tables, images, problems and saved results."""
