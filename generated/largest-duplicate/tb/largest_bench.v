// Self-checking bench for largest. It prints one PASS or FAIL line.
//
// tb/vectors/cycles.txt holds a count, then a line for each cycle: 1 for a reset, the inputs, and the outputs and
// error_cause that must stand before the cycle's clock edge, all in hex.
`ifndef VERILATOR
`timescale 1ns / 1ps
`endif
// verilator lint_off TIMESCALEMOD
`default_nettype none

module largest_bench (
  input  wire aclk,
  output reg  done,
  output reg  failed
);
  reg aresetn = 1'b0;
  wire error;
  wire [3:0] error_cause;
  reg [7:0] in_x, next_x;
  wire [7:0] out_fourth;
  reg [7:0] expected_fourth;

  largest dut (
    .aclk(aclk),
    .aresetn(aresetn),
    .x(in_x),
    .fourth(out_fourth),
    .error(error),
    .error_cause(error_cause),
    .error_clear(1'b0)
  );

  integer vectors_file, cycles, cycle = 0, results = 0;
  reg [3:0] cause;
  reg resetting, stopped = 1'b0, wrong = 1'b0;

  // The caller prints the rest of the line.
  task fail;
    begin
      $write("FAIL   ");
      wrong = 1'b1;
      stopped = 1'b1;
    end
  endtask

  task require_read(input succeeded);
    if (!succeeded && !stopped) begin
      fail;
      $display("cycle %0d: tb/vectors/cycles.txt is missing or damaged", cycle);
    end
  endtask

  initial begin
    done = 1'b0;
    failed = 1'b0;
    vectors_file = $fopen("tb/vectors/cycles.txt", "r");
    require_read(vectors_file != 0);
    if (!stopped) require_read($fscanf(vectors_file, "%d", cycles) == 1 && cycles > 0);
  end

  always @(posedge aclk) begin
    if (!stopped && aresetn) begin
      if (!stopped && out_fourth !== expected_fourth) begin
        fail;
        if (^out_fourth === 1'bx) $display("fourth, cycle %0d: the value is unknown (X): it depends on power-up state", cycle);
        else $display("fourth, cycle %0d: expected %0d, got %0d", cycle, $unsigned(expected_fourth), $unsigned(out_fourth));
      end
      if (!stopped && {error, error_cause} !== {|cause, cause}) begin
        fail;
        $display("cycle %0d: expected error_cause %b, got %b with error %b", cycle, cause, error_cause, error);
      end
      results = results + 1;
    end
    if (!stopped && cycle == cycles) begin
      $display("PASS   %0d result beats in %0d cycles", results, cycle);
      stopped = 1'b1;
    end
    if (!stopped && vectors_file != 0) begin
      require_read($fscanf(vectors_file, "%b", resetting) == 1);
      aresetn <= !resetting;
      require_read($fscanf(vectors_file, "%h", next_x) == 1);
      in_x <= next_x;
      require_read($fscanf(vectors_file, "%h", expected_fourth) == 1);
      require_read($fscanf(vectors_file, "%h", cause) == 1);
    end
    cycle = cycle + 1;
    done <= stopped;
    failed <= wrong;
  end
endmodule

`default_nettype wire
