"""A real chair's logs, from tables and ROS bags, as recordings."""
