"""The pygame window: screens, input, drawing and replay."""
