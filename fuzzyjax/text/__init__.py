"""The one home of text: cleaning, splitting into words, stop words, stems and TF-IDF."""
