"""From text, files and other libraries' objects to ranks. A doubt is a warning or an error."""
