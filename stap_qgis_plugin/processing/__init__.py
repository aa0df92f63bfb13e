"""One Processing algorithm for each job."""
