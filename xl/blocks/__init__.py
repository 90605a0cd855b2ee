"""Readers that turn cells into the engine's validated inputs."""
