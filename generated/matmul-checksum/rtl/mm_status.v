// Keeps alarms until they are cleared.
`ifndef VERILATOR
`timescale 1ns / 1ps
`endif
// verilator lint_off TIMESCALEMOD
`default_nettype none

module mm_status (
  input  wire       clk_i,
  input  wire       rst_ni,
  input  wire       alarm_malformed_i,
  input  wire       alarm_fault_i,
  input  wire       error_clear_i,
  output wire       error_o,
  output wire [3:0] error_cause_o
);
  // What has been raised since the last clear.
  reg  fault_q;
  reg  malformed_q;

  wire [3:0] causes = {{2{1'b0}}, malformed_q, fault_q};

  always @(posedge clk_i) begin
    if (!rst_ni) begin
      fault_q <= 1'b0;
      malformed_q <= 1'b0;
    end else begin
      fault_q <= alarm_fault_i | (~error_clear_i ? fault_q : 1'b0);
      malformed_q <= alarm_malformed_i | (~error_clear_i ? malformed_q : 1'b0);
    end
  end

  assign error_o = |causes;
  assign error_cause_o = causes;
endmodule

`default_nettype wire
