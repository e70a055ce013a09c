// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/acceleration_search.h"
#include "radar/doppler_transform.h"
#include "radar/echo_canceller.h"
#include "radar/keystone.h"
#include "radar/map_maker.h"
#include "radar/shadow_search.h"

namespace gr::dabradar::radar {

/*!
 * A map that needs no tapers, because whatever would have sidelobes is subtracted: first
 * the static channel, then strong echoes. What is left is corrected for range walk and
 * acceleration and sampled finely, and the strong echoes are drawn back in as clean
 * peaks.
 */
class subtraction_map : public map_maker
{
public:
    subtraction_map(const csi_layout& layout, const map_settings& settings);
    void add(int n, const cfloat* csi) override;
    void make(double time_s, float static_power, map& out) override;

private:
    //! Leaves the spectra of what remains in d_spectra, and the floor of their powers,
    //! times `scale`, in d_floor. Notes in d_unfocused what the detector must know of it.
    std::vector<subtracted_echo> subtract_strong_echoes(double step_s, float scale);
    //! Those of the last interval, which lay step_s earlier.
    std::vector<subtracted_echo> subtract_known_echoes(double step_s, float scale);

    const int d_frame_symbols, d_overlap_frames;
    //! The interval's first rows wait in d_csi, and the others are made as they come.
    int d_held_rows;
    bool d_begun = false; //!< whether the held rows have been made
    stored_csi d_csi;
    dsp::crew d_crew{ slow_time::hands, "map" };
    slow_time d_responses;
    clutter_canceller d_clutter;
    echo_canceller d_echoes;
    shadow_search d_shadows;
    doppler_transform d_dopplers;
    keystone d_keystone;
    acceleration_search d_accelerations;
    map d_unfocused;
    std::vector<float> d_floor;
    std::vector<subtracted_echo> d_strong;
    dsp::buffer<kernels::packed> d_spectra;
};

} // namespace gr::dabradar::radar
