// Listens to the pins of the synthesized design, and compares what it hears with the product from a plain loop.
module top_tb;
  reg clk = 0;
  wire tx, led_error_n, led_done_n;
  reg signed [7:0] a[0:15];
  reg signed [7:0] b[0:3];
  integer i, j, place, heard, expected;

  top dut (.clk(clk), .tx(tx), .led_error_n(led_error_n), .led_done_n(led_done_n));

  always #1 clk = !clk;

  initial begin
    repeat (20000) @(posedge clk);
    $fatal(1, "FAIL the product did not come");
  end

  initial begin
    $readmemh("a.hex", a);
    $readmemh("b.hex", b);
    @(posedge clk);
    for (i = 0; i < 8; i = i + 1) begin
      for (j = 0; j < 2; j = j + 1) begin
        for (place = 0; place < 32; place = place + 1) begin
          if (place % 8 == 0) begin
            @(negedge tx);
            repeat (6) @(posedge clk);
          end
          repeat (12) @(posedge clk);
          heard[place] = tx;
        end
        expected = a[2*i] * b[j] + a[2*i+1] * b[2+j];
        $display("c[%0d][%0d] = %0d", i, j, heard);
        if (heard !== expected) $fatal(1, "FAIL expected %0d", expected);
      end
    end
    if (led_error_n !== 1 || led_done_n !== 0) $fatal(1, "FAIL the LEDs are wrong");
    $display("PASS");
    $finish;
  end
endmodule
