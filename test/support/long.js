/** `make bench ONLY=tests` sets this. It adds the slowest tests, and gives some others more cases. */
export const isLong = process.env.SYSTOLITH_LONG_TESTS === '1';
