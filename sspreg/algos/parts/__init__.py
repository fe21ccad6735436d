"""Small pieces that several learners share."""
