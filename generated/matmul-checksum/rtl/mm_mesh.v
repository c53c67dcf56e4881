// The PEs of matmul and their links.
`ifndef VERILATOR
`timescale 1ns / 1ps
`endif
// verilator lint_off TIMESCALEMOD
`default_nettype none

module mm_mesh (
  input  wire               clk_i,
  input  wire [2:0]         load_i,
  input  wire [2:0]         move_i,
  input  wire signed [7:0]  a_0_0_i,
  input  wire signed [7:0]  a_1_0_i,
  input  wire signed [7:0]  b_0_0_i,
  input  wire signed [7:0]  b_0_1_i,
  output wire signed [16:0] c_1_0_o,
  output wire signed [16:0] c_1_1_o,
  output wire signed [7:0]  a_0_2_o,
  output wire signed [7:0]  a_1_2_o
);
  wire signed [7:0] pe_0_0_a;
  wire signed [16:0] pe_0_0_c;
  wire signed [7:0] pe_0_1_a;
  wire signed [16:0] pe_0_1_c;
  wire signed [7:0] pe_1_0_a;
  wire signed [16:0] pe_1_0_c;
  wire signed [7:0] pe_1_1_a;
  wire signed [16:0] pe_1_1_c;

  mm_pe pe_0_0 (
    .clk_i(clk_i),
    .load_i(load_i[0]),
    .take_operands_i(move_i[1]),
    .take_results_i(move_i[2]),
    .a_i(a_0_0_i),
    .b_i(b_0_0_i),
    .c_i(17'sd0),
    .a_o(pe_0_0_a),
    .c_o(pe_0_0_c)
  );

  mm_pe pe_0_1 (
    .clk_i(clk_i),
    .load_i(load_i[1]),
    .take_operands_i(move_i[2]),
    .take_results_i(move_i[2]),
    .a_i(pe_0_0_a),
    .b_i(b_0_1_i),
    .c_i(17'sd0),
    .a_o(pe_0_1_a),
    .c_o(pe_0_1_c)
  );

  mm_pe pe_1_0 (
    .clk_i(clk_i),
    .load_i(load_i[1]),
    .take_operands_i(move_i[2]),
    .take_results_i(move_i[2]),
    .a_i(a_1_0_i),
    .b_i(b_0_0_i),
    .c_i(pe_0_0_c),
    .a_o(pe_1_0_a),
    .c_o(pe_1_0_c)
  );

  mm_pe pe_1_1 (
    .clk_i(clk_i),
    .load_i(load_i[2]),
    .take_operands_i(move_i[2]),
    .take_results_i(move_i[2]),
    .a_i(pe_1_0_a),
    .b_i(b_0_1_i),
    .c_i(pe_0_1_c),
    .a_o(pe_1_1_a),
    .c_o(pe_1_1_c)
  );

  assign c_1_0_o = pe_1_0_c;
  assign c_1_1_o = pe_1_1_c;
  assign a_0_2_o = pe_0_0_a;
  assign a_1_2_o = pe_1_0_a;

  // Bits that are left unread on purpose.
  wire unused = &{1'b0, move_i[0], pe_0_1_a, pe_1_1_a};
endmodule

`default_nettype wire
