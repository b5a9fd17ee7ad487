"""What follows a sample's name in the names of MET-COFEI's files."""

ION_PEAKS = "_chromatograph_peaklist.csv"
GROUPED = "_grouped_chromatograph_peaklist.csv"
IDENTIFIED = "_identified_grouped_chromatograph_peaklist.csv"
IDEN = "_identification_result.IDEN"
ALIGNED_STEM = "aligned"  # stands for the sample in the list of the whole study
