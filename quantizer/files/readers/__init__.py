"""One reader for each kind of picture file. Each turns a stream into a `RawPicture`."""
