"""What every part of the page is written with: HTML, words, marks and one Panel component."""
