<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="phasecheck" tests="1" failures="0" errors="0">
  <testsuite name="order levels.csv" tests="1" failures="0" errors="0" skipped="1">
    <testcase classname="order levels.csv" name="error">
      <skipped message="not run: no order is expected">h    error     order
0.4  1.600e-1
0.2  4.000e-2  2.000
0.1  1.000e-2  2.000
</skipped>
    </testcase>
  </testsuite>
</testsuites>
