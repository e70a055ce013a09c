// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "locate/echoes.h"
#include "locate/network.h"

namespace gr::dabradar::locate {

//! What one mast has shown of an aircraft.
struct mast_record {
    int echo = -1;          //!< in the latest map
    bool in_view = false;   //!< its delay is known, and the map could show its echo
    double chance = 0.4;    //!< of giving an echo
    double evidence = 0;    //!< ln of the odds that it gives an echo where it should
    double closeness = NAN; //!< ln of the most that those odds can be
    double snr_db = NAN;
    Eigen::Vector2d variances{ 1, 1 };
};

//! What the locator remembers of one aircraft, confirmed or not: a Kalman filter on
//! place, velocity and acceleration, and what each mast has shown of it.
struct candidate : estimate {
    candidate(witness_id number, double at_s, const estimate& first, int masts);

    //! Its odds, and for a target some of the best that it has had: aircraft fade.
    double standing() const;
    //! On the ground and in height, each holding the truth 95% of the time.
    double error_m() const;
    double height_error_m() const;
    template <class Test>
    int count_masts(Test&& test) const
    {
        return std::count_if(by.begin(), by.end(), test);
    }

    //! After a `broken` stretch, the time itself is uncertain.
    void predict(double to_s, bool broken);
    /*!
     * Chooses an echo by each mast that has one, and weighs itself anew. `trust` is each
     * mast's chance of having the right delay. `new_s` is the part of the map that the
     * last did not have.
     */
    void follow(const echoes& seen,
                const network& net,
                const Eigen::ArrayXd& trust,
                double new_s);

    witness_id serial;
    int id = 0; //!< until it is confirmed
    double born_s, time_s, fixed_s;
    double log_odds = 0, best_log_odds = 0; //!< that it is an aircraft
    double proven_maps = 0;
    bool faint = false;
    double held_s = 0; //!< for how long more echoes than it needs have agreed
    //! The covariance of its place from the masts' errors.
    Eigen::Matrix3d bias = Eigen::Matrix3d::Zero();
    std::vector<mast_record> by;
    std::vector<prediction> predicted; //!< by each mast, after the latest map

private:
    //! Over the receiver, along the Earth's curve.
    double height_m() const;
    std::vector<double> choose_echoes(const echoes& seen, const network& net);
    void note(int m, double ratio, const echoes& seen, const network& net, double share);

    double d_usual_likelihood = 0;
};

} // namespace gr::dabradar::locate
