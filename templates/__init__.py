"""The workbooks as code, with their sample inputs."""
