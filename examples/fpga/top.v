// Multiplies a.hex by b.hex after power-up, and sends the product as 32-bit integers at 1 Mbaud from a 12 MHz clock.
`default_nettype none

module top (
  input  wire clk,
  output wire tx,
  output wire led_error_n,
  output wire led_done_n
);
  reg [4:0] startup_q = 0;
  wire aclk = clk;
  wire aresetn = startup_q[4];

  `include "mm_instance.vh"

  reg [7:0] a[0:15];
  reg [7:0] b[0:3];
  initial $readmemh("a.hex", a);
  initial $readmemh("b.hex", b);

  reg [2:0] a_sent_q = 0;
  reg b_sent_q = 0;
  reg done_q = 0;
  wire [1:0] word = a_sent_q[1:0];

  assign mm_s_axis_a_tdata = {a[{word, 2'd3}], a[{word, 2'd2}], a[{word, 2'd1}], a[{word, 2'd0}]};
  assign mm_s_axis_a_tkeep = 4'hf;
  assign mm_s_axis_a_tvalid = aresetn && a_sent_q < 4;
  assign mm_s_axis_a_tlast = word == 3;
  assign mm_s_axis_b_tdata = {b[3], b[2], b[1], b[0]};
  assign mm_s_axis_b_tkeep = 4'hf;
  assign mm_s_axis_b_tvalid = aresetn && !b_sent_q;
  assign mm_s_axis_b_tlast = 1'b1;
  assign mm_error_clear = 1'b0;

  always @(posedge clk) begin
    if (!aresetn) startup_q <= startup_q + 1'b1;
    if (mm_s_axis_a_tvalid && mm_s_axis_a_tready) a_sent_q <= a_sent_q + 1'b1;
    if (mm_s_axis_b_tvalid && mm_s_axis_b_tready) b_sent_q <= 1'b1;
    if (aresetn && mm_m_axis_c_tvalid && mm_m_axis_c_tready && mm_m_axis_c_tlast) done_q <= 1'b1;
  end

  serial_tx u_serial (
    .clk_i(clk),
    .data_i(mm_m_axis_c_tdata),
    .valid_i(aresetn && mm_m_axis_c_tvalid),
    .ready_o(mm_m_axis_c_tready),
    .tx_o(tx)
  );

  assign led_error_n = !mm_error;
  assign led_done_n = !done_q;
endmodule

`default_nettype wire
