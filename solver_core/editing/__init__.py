"""Making, checking, drawing and explaining interactions, with no window or map in sight."""
