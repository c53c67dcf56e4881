// The PEs of matmul's check column and their links.
`ifndef VERILATOR
`timescale 1ns / 1ps
`endif
// verilator lint_off TIMESCALEMOD
`default_nettype none

module mm_check_mesh (
  input  wire               clk_i,
  input  wire [2:0]         load_i,
  input  wire [2:0]         move_i,
  input  wire signed [7:0]  a_0_2_i,
  input  wire signed [7:0]  a_1_2_i,
  input  wire signed [8:0]  b_0_2_i,
  output wire signed [16:0] c_1_2_o
);
  wire signed [7:0] check_pe_0_2_a;
  wire signed [16:0] check_pe_0_2_c;
  wire signed [7:0] check_pe_1_2_a;
  wire signed [16:0] check_pe_1_2_c;

  mm_check_pe check_pe_0_2 (
    .clk_i(clk_i),
    .load_i(load_i[1]),
    .take_operands_i(move_i[2]),
    .take_results_i(move_i[2]),
    .a_i(a_0_2_i),
    .b_i(b_0_2_i),
    .c_i(17'sd0),
    .a_o(check_pe_0_2_a),
    .c_o(check_pe_0_2_c)
  );

  mm_check_pe check_pe_1_2 (
    .clk_i(clk_i),
    .load_i(load_i[2]),
    .take_operands_i(move_i[2]),
    .take_results_i(move_i[2]),
    .a_i(a_1_2_i),
    .b_i(b_0_2_i),
    .c_i(check_pe_0_2_c),
    .a_o(check_pe_1_2_a),
    .c_o(check_pe_1_2_c)
  );

  assign c_1_2_o = check_pe_1_2_c;

  // Bits that are left unread on purpose.
  wire unused = &{1'b0, load_i[0], move_i[1:0], check_pe_0_2_a, check_pe_1_2_a};
endmodule

`default_nettype wire
