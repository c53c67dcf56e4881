`ifndef VERILATOR
`timescale 1ns / 1ps
`endif
// verilator lint_off TIMESCALEMOD
`default_nettype none

module largest_cell (
  input  wire       clk_i,
  input  wire       rst_ni,
  input  wire [7:0] offer_i,
  input  wire [7:0] neighbour_i,
  input  wire       pushed_i,
  output wire [7:0] kept_o,
  output wire       outranked_o
);
  reg  [7:0] kept_q;

  wire flag = offer_i > kept_q;

  always @(posedge clk_i) begin
    if (!rst_ni) begin
      kept_q <= 8'd0;
    end else begin
      if (flag) begin
        kept_q <= pushed_i ? neighbour_i : offer_i;
      end
    end
  end

  assign kept_o = kept_q;
  assign outranked_o = flag;
endmodule

`default_nettype wire
