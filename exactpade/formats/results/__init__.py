"""Result files, one module for each kind of statement. The format: docs/file-formats.md."""
