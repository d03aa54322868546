<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" xmlns:sbml="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="__main_approx" name="__main (dimensionless approximation)" metaid="__main" substanceUnits="dimensionless" timeUnits="dimensionless" volumeUnits="dimensionless" areaUnits="dimensionless" lengthUnits="dimensionless" extentUnits="dimensionless">
    <notes><body xmlns="http://www.w3.org/1999/xhtml">
<h2>A dimensionless approximation</h2>
<p>sbml-nondim 1.3.0 derived this model from “__main”, with the method standard. It is not that model: each id here stands for a rescaled quantity.</p>
<p>This is an approximation: P is at its steady state, and Enz is held at its initial value.</p>
<p>Only L is kept accurate.</p>
<p>Gut, R, P and Enz are still in the model, but may be far off.</p>
<p>Met is no longer in the model.</p>
<p>It was tested at the original's values, at 2 further conditions and at 8 seeded draws within a factor of 2 of those values, up to time 50.5, by when the model has settled. Its error there is at most 4.2%, of each observable's current value, down to 0.01 of its peak, with no allowance in time. The tolerance was 5%.</p>
<p>The draws are a sample, and no bound. Other values and later times were not tested; verify can do that.</p>
<h3>Error at each condition</h3>
<table>
<tr><th>condition</th><th>values</th><th>up to time</th><th>error</th><th>largest in</th></tr>
<tr><td>nominal</td><td></td><td>50.5</td><td>1.2%</td><td>L</td></tr>
<tr><td>dose=2</td><td></td><td>50.5</td><td>0.067%</td><td>L</td></tr>
<tr><td>dose=50, ka=2</td><td></td><td>50.5</td><td>3.3%</td><td>L</td></tr>
<tr><td>worst of 8 draws</td><td>within a factor of 2</td><td>50.5</td><td>4.2%</td><td>L</td></tr>
</table>
<h3>Variables other than the observables</h3>
<table>
<tr><th>variable</th><th>now</th></tr>
<tr><td>Gut</td><td>not kept accurate</td></tr>
<tr><td>R</td><td>not kept accurate</td></tr>
<tr><td>P</td><td>not kept accurate</td></tr>
<tr><td>Enz</td><td>held at its initial value</td></tr>
<tr><td>Met</td><td>left out</td></tr>
</table>
<p>Parameters: 7 before, 3 after. Free initial values: 5 before, 1 after.</p>
<h3>Dimensionless groups</h3>
<table>
<tr><th>parameter</th><th>formula</th><th>value</th></tr>
<tr><td>kon</td><td>dose*kon/(kcat + koff)</td><td>1.17647</td></tr>
<tr><td>ke</td><td>ke*(Enz*q + 1)/ka</td><td>0.15</td></tr>
<tr><td>kcat</td><td>R_total*kcat*kon/(ka*(kcat + koff))</td><td>0.0470588</td></tr>
</table>
<h3>Scales: original = scale × reduced</h3>
<table>
<tr><th>quantity</th><th>scale</th><th>value</th><th>reason</th></tr>
<tr><td>time</td><td>1/ka</td><td>1</td><td>turnover of Gut by absorb</td></tr>
<tr><td>Gut</td><td>dose</td><td>20</td><td>initial value</td></tr>
<tr><td>L</td><td>(kcat + koff)/kon</td><td>17</td><td>saturation constant</td></tr>
<tr><td>R</td><td>R_total</td><td>0.002</td><td>conserved total</td></tr>
<tr><td>P</td><td>R_total</td><td>0.002</td><td>conserved total</td></tr>
</table>
<h3>Conserved totals</h3>
<table>
<tr><th>total</th><th>formula</th><th>value</th><th>replaces</th></tr>
<tr><td>R_total</td><td>R(0) + P(0)</td><td>0.002</td><td>R</td></tr>
</table>
<p>Assumed: ka &gt; 0, dose &gt; 0, R_total &gt; 0, kon &gt; 0, kcat + koff &gt; 0.</p>
<p>kon, ke, kcat: merged constants. A reduced value of these stands for many sets of original values, and maps back to one only once you choose q, koff.</p>
</body></notes>
    <annotation>
      <mapping xmlns="urn:sbml-nondim:mapping:2">
        <observable id="L"/>
        <held id="Enz"/>
        <omitted id="Met"/>
        <mapping xmlns="urn:sbml-nondim:mapping:1">
          <provenance tool="sbml-nondim" version="1.3.0" method="standard" model="__main"/>
          <source id="default_compartment" value="1"/>
          <source id="ka" value="1"/>
          <source id="ke" value="0.1"/>
          <source id="q" value="0.5"/>
          <source id="Enz" value="1"/>
          <source id="kon" value="200"/>
          <source id="koff" value="3000"/>
          <source id="kcat" value="400"/>
          <source id="dose" value="20"/>
          <source id="L" value="0"/>
          <source id="P" value="0"/>
          <source id="Met" value="0"/>
          <source id="R" value="0.002"/>
          <time><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><ci>default_compartment</ci><ci>ka</ci></apply></math></time>
          <variable id="Gut"><scale><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>dose</ci></math></scale></variable>
          <variable id="L"><scale><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><plus/><ci>kcat</ci><ci>koff</ci></apply><ci>kon</ci></apply></math></scale></variable>
          <variable id="R"><scale><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><apply><plus/><ci>R</ci><ci>P</ci></apply></apply></math></scale></variable>
          <variable id="P"><scale><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><apply><plus/><ci>R</ci><ci>P</ci></apply></apply></math></scale></variable>
          <parameter id="kon" merges="koff"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><ci>dose</ci><ci>kon</ci></apply><apply><plus/><ci>kcat</ci><ci>koff</ci></apply></apply></math></parameter>
          <parameter id="ke" merges="q"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><ci>ke</ci><apply><plus/><apply><times/><ci>Enz</ci><ci>q</ci></apply><cn type="integer">1</cn></apply></apply><ci>ka</ci></apply></math></parameter>
          <parameter id="kcat" merges="koff"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><apply><plus/><apply><plus/><ci>R</ci><ci>P</ci></apply></apply><ci>kcat</ci><ci>kon</ci></apply><apply><times/><ci>ka</ci><apply><plus/><ci>kcat</ci><ci>koff</ci></apply></apply></apply></math></parameter>
          <fixed id="default_compartment" value="1" role="scaling"/>
          <fixed id="ka" value="1" role="scaling"/>
          <fixed id="Enz" value="1" role="scaling"/>
          <fixed id="dose" value="1" role="scaling"/>
          <fixed id="R" total="R_total" value="1" role="scaling"/>
          <fixed id="q" value="1" role="merge"/>
          <fixed id="koff" value="1" role="merge"/>
          <fixed id="Met" value="1" role="dropped"/>
          <positive><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>default_compartment</ci></math></positive>
          <positive><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>ka</ci></math></positive>
          <positive><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>dose</ci></math></positive>
          <positive><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><apply><plus/><ci>R</ci><ci>P</ci></apply></apply></math></positive>
          <positive><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>kon</ci></math></positive>
          <positive><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>kcat</ci><ci>koff</ci></apply></math></positive>
          <flux id="absorb"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>dose</ci><ci>ka</ci></apply></math></flux>
          <flux id="absorb_L"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><ci>ka</ci><apply><plus/><ci>kcat</ci><ci>koff</ci></apply></apply><ci>kon</ci></apply></math></flux>
          <flux id="clear"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><ci>ka</ci><apply><plus/><ci>kcat</ci><ci>koff</ci></apply></apply><ci>kon</ci></apply></math></flux>
          <flux id="cat"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><ci>ka</ci><apply><plus/><ci>kcat</ci><ci>koff</ci></apply></apply><ci>kon</ci></apply></math></flux>
          <species id="Gut" compartment="default_compartment" measure="concentration"/>
          <species id="L" compartment="default_compartment" measure="concentration"/>
          <species id="Met" compartment="default_compartment" measure="concentration"/>
          <species id="R" compartment="default_compartment" measure="concentration"/>
          <species id="P" compartment="default_compartment" measure="concentration"/>
          <total id="R_total" variable="R" source="R"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>R</ci><ci>P</ci></apply></math></total>
          <reason>turnover of Gut by absorb</reason>
          <reason id="Gut">initial value</reason>
          <reason id="L">saturation constant</reason>
          <reason id="R">conserved total</reason>
          <reason id="P">conserved total</reason>
          <approximation tolerance="0.05" until="50.5" error="0.042" layer="0" ending="settles" relative="0.01"/>
          <steady id="P"/>
          <condition name="nominal" until="50.5" error="0.012" variable="L"/>
          <condition name="dose=2" values="dose=2" until="50.5" error="0.00067" variable="L"/>
          <condition name="dose=50, ka=2" values="dose=50 ka=2" until="50.5" error="0.033" variable="L"/>
          <spread factor="2" draws="8" error="0.042" variable="L"/>
        </mapping>
      </mapping>
    </annotation>
    <listOfCompartments>
      <compartment id="default_compartment" sboTerm="SBO:0000410" spatialDimensions="3" size="1" units="dimensionless" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="Gut" compartment="default_compartment" substanceUnits="dimensionless" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="L" compartment="default_compartment" initialConcentration="0" substanceUnits="dimensionless" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="R" compartment="default_compartment" substanceUnits="dimensionless" hasOnlySubstanceUnits="false" boundaryCondition="true" constant="false"/>
      <species id="P" compartment="default_compartment" substanceUnits="dimensionless" hasOnlySubstanceUnits="false" boundaryCondition="true" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="ke" value="0.15000000000000002" units="dimensionless" constant="true"/>
      <parameter id="kon" value="1.1764705882352942" units="dimensionless" constant="true"/>
      <parameter id="kcat" value="0.047058823529411764" units="dimensionless" constant="true"/>
    </listOfParameters>
    <listOfInitialAssignments>
      <initialAssignment symbol="Gut">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><cn sbml:units="dimensionless" type="integer">1</cn></math>
      </initialAssignment>
    </listOfInitialAssignments>
    <listOfRules>
      <assignmentRule variable="R">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>P</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="P">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><ci>L</ci><apply><plus/><ci>L</ci><cn sbml:units="dimensionless" type="integer">1</cn></apply></apply></math>
      </assignmentRule>
    </listOfRules>
    <listOfReactions>
      <reaction id="absorb" reversible="false">
        <listOfReactants>
          <speciesReference species="Gut" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><ci>Gut</ci></math>
        </kineticLaw>
      </reaction>
      <reaction id="absorb_L" reversible="false">
        <listOfProducts>
          <speciesReference species="L" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>kon</ci><ci>absorb</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="clear" reversible="false">
        <listOfReactants>
          <speciesReference species="L" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>ke</ci><ci>L</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="cat" reversible="false">
        <notes><body xmlns="http://www.w3.org/1999/xhtml"><p class="approximation">In this approximation it is an overall reaction, which includes bind.</p></body></notes>
        <listOfReactants>
          <speciesReference species="L" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfModifiers>
          <modifierSpeciesReference species="R"/>
        </listOfModifiers>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><ci>kcat</ci><ci>L</ci></apply><apply><plus/><ci>L</ci><cn sbml:units="dimensionless" type="integer">1</cn></apply></apply></math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
