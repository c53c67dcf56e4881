rtl/largest_cell.v
rtl/largest_largest.v
rtl/largest_largest_comparator.v
rtl/largest_largest_pair.v
rtl/largest_status.v
rtl/largest.v
