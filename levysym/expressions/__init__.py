"""The expression language of `levysym derive` and of annotations. No text is run as Python."""
