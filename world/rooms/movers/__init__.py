"""What moves round the wheelchair, vacuums or people, behind one interface."""
